export { addPoints, collectRow, openBins } from './bins';
export { fitRow, openCubics, pointsAround } from './cubics';
export { extendBlock, openBlocks } from './extend';
export { addGrain, openGrain } from './grain';
export { placeWindow } from './window';
