import { checkKills } from './check-kills.js';

checkKills({ extract: 3, history: 1, mine: 1, merge: 3 });
