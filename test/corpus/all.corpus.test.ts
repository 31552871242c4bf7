import { checkProject, PROJECTS } from './check-project.js';

PROJECTS.forEach(checkProject);
