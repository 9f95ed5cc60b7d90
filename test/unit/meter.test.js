import { expect, test } from 'vitest';
import { Meter } from '../../src/cli/meter.ts';

function shown(output, steps) {
  let now = 0;
  const written = [];
  const meter = new Meter({ ...output, write: (text) => written.push(text) }, () => now);
  for (const [seconds, progress] of steps) {
    now = 1000 * seconds;
    meter.show(progress);
  }
  return written;
}

const fitting = (done) => ({ phase: 'fit', done, total: 4e7, unit: 'points' });

test('a terminal gets one redrawn line with phase, percent, rate and time left', () => {
  const [, line] = shown({ isTTY: true }, [
    [0, fitting(0)],
    [50, fitting(1e7)],
  ]);
  expect(line).toBe('\rFitting    █████░░░░░░░░░░░░░░░   25%  200 k points/s  3 min left\x1b[K');
});

test('anything else gets a few plain lines', () => {
  const steps = Array.from({ length: 101 }, (_, i) => [i / 10, fitting(4e5 * i)]);
  expect(shown({}, steps)).toEqual([
    'Fitting      0%\n',
    'Fitting     50%  4.0 M points/s  5.0 s left\n',
    'Fitting    100%  4.0 M points/s  took 10 s\n',
  ]);
});

test('a stream of unknown length shows the amount so far', () => {
  const reading = (done) => ({ phase: 'read', done, unit: 'bytes' });
  expect(
    shown({}, [
      [0, reading(0)],
      [10, reading(300 * 2 ** 20)],
    ])[1],
  ).toBe('Reading    300 MB  30 MB/s\n');
});
