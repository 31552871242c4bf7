import { checkProject } from './check-project.js';
import { PROJECTS } from './download.js';

PROJECTS.filter(({ small }) => small).forEach(checkProject);
