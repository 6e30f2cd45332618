import {type} from 'arktype'; import util from 'util';
const t=type({name:'string >= 2'});
console.log(Function.prototype.toString.call(t), Object.getOwnPropertySymbols(t)); t['~standard'];
console.log(util.types.isProxy(Object.getPrototypeOf(t)))
