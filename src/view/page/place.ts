/**
 * Remembers where the reader was in each entry of the history. The browser cannot, since a view is
 * still loading when it tries to scroll.
 */
interface Place {
  scroll: number;
  /** How many items each long list was showing. */
  counts: Map<string, number>;
}

const places = new Map<unknown, Place>();
let restoring: MutationObserver | undefined;

history.scrollRestoration = 'manual';
addEventListener('scroll', () => {
  const place = currentPlace();
  if (place && !restoring) place.scroll = scrollY;
});

export function currentPlace(): Place | undefined {
  return places.get(history.state);
}

/** Call it when the history has moved to another entry, before that entry's view is drawn. */
export function arrive(): void {
  stopRestoring();
  const place = currentPlace();
  if (!place) {
    history.replaceState(Math.random(), '');
    places.set(history.state, { scroll: 0, counts: new Map() });
    scrollTo(0, 0);
    return;
  }
  restoring = new MutationObserver(() => {
    scrollTo(0, place.scroll);
    if (!document.querySelector('.loading')) stopRestoring();
  });
  restoring.observe(document.body, { childList: true, subtree: true, characterData: true });
}

function stopRestoring(): void {
  restoring?.disconnect();
  restoring = undefined;
}
