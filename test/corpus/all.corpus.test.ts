import { checkProject } from './check-project.js';
import { PROJECTS } from './download.js';

PROJECTS.forEach(checkProject);
