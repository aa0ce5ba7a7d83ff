// Loads the page again if one of the files that the portal starts from could not be fetched, since nobody stands by a
// wall screen to do it. It is a file of its own because it must run when the portal's script does not.
const betweenTriesMs = 3000;
let isWaiting = false;

async function reloadWhenServerAnswers() {
  if (isWaiting || !document.getElementById('starting')) return;
  isWaiting = true;
  // A reload while the server is away would end on the browser's own error page, which never tries again.
  for (let hasAnswered = false; !hasAnswered;) {
    await new Promise((resolve) => setTimeout(resolve, betweenTriesMs));
    hasAnswered = await fetch('/', { cache: 'no-store', signal: AbortSignal.timeout(10_000) }).then(
      ({ ok }) => ok,
      () => false,
    );
  }
  location.reload();
}

// A file may fail before the page below this script has been parsed.
function noteFailure() {
  if (document.readyState === 'loading') addEventListener('DOMContentLoaded', reloadWhenServerAnswers);
  else void reloadWhenServerAnswers();
}

addEventListener('error', noteFailure, true);
addEventListener('vite:preloadError', noteFailure);
