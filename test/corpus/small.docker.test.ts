import { checkProject, PROJECTS } from './check-project.js';

PROJECTS.filter(({ small }) => small).forEach(checkProject);
