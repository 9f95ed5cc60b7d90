export { addPoints, collectRow, openBins } from './bins';
export { fitRow, openCubics } from './cubics';
export { extendBlock } from './extend';
export { placeWindow } from './window';
