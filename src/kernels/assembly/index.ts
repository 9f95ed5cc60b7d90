export { addPoints, collectBins, openWindow, placeBins } from './bins';
export { fitCubics, narrowBins, placeCubics } from './cubics';
export { extendBlock } from './extend';
