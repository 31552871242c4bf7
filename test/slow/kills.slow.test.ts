import { checkKills } from '../guarantees/check-kills.js';

checkKills({ extract: 16, history: 10, mine: 8, merge: 16 });
