import { checkProject } from './check-project.js';
import { PROJECTS } from './download.js';

for (const project of PROJECTS.filter(({ small }) => small))
  checkProject(project, { isThorough: false });
