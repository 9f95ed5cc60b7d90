import { serve, SERVE_OPTIONS, type ServeOptions } from '../api/serve.js';
import { extensionOf, MAP_LAYERS } from '../writers/map/layers.js';
import { commandWith, interruptible, warn } from './command.js';
import { labelled } from './describe.js';
import { untilInterrupted, whoMayRead } from './serving.js';

export const serveCommand = commandWith(
  'serve',
  'show the surface in a browser, and serve it as map tiles',
  SERVE_OPTIONS,
)
  .argument('<store>')
  .action((store: string, options: ServeOptions) =>
    interruptible(async (signal) => {
      const server = await serve(store, options);
      warn(server.warnings);
      process.stdout.write(`${server.url}\n`);
      const tiles = labelled(
        Object.fromEntries(
          MAP_LAYERS.map((layer) => [layer, `${server.url}${layer}/{z}/{x}/{y}.${extensionOf(layer)}`]),
        ),
      );
      process.stderr.write(`Open that address to see ${store}. Ctrl-C stops. Tiles for other viewers:\n${tiles}`);
      process.stderr.write(whoMayRead(options));
      await untilInterrupted(signal);
      await server.close();
    }),
  );
