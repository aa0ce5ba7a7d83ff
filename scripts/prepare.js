// npm runs this to pack Vaka or install it from git, which need a build. It also runs it on a plain
// install in a checkout, which must succeed even while the code does not compile.
import { root } from './checkout.js';

const { npm_command: command, npm_config_local_prefix: project } = process.env;
const isPlainInstall = project === root && ['install', 'ci'].includes(command);
if (!isPlainInstall) await import('./set-up.js');
