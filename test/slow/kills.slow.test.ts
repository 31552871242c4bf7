import { checkKills } from '../guarantees/check-kills.js';

checkKills({ extract: 10, history: 6, mine: 6, merge: 10 });
