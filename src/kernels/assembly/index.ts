export { addPoints, collectRow, openBins } from './bins';
export { fitRow, openCubics } from './cubics';
export { extendBlock, openBlocks } from './extend';
export { placeWindow } from './window';
