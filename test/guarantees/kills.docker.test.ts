import { checkKills } from './check-kills.js';

checkKills({ extract: 1 });
