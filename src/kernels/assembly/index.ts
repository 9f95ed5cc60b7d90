export { addPoints, collectRow, openBins } from './bins';
export { fitRow, openCubics, pointsAround } from './cubics';
export { extendBlock, openBlocks } from './extend';
export { addGrain, openGrain } from './grain';
export { addHalves, evaluateRun, setPlane } from './pages';
export { refineQuarter } from './refine';
export { placeWindow } from './window';
export { openRows, parseRows } from './rows';
