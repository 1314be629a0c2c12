import { describeComponents } from './components.spec-helper';

describe('a zoneless component', () => describeComponents());
