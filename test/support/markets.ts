/** A round-the-clock market named `soon` whose day ends in a few seconds, and a time within that day. */
export function closingSoon(seconds) {
  const closeMs = Math.ceil(Date.now() / 1000 + seconds) * 1000;
  const clock = new Date(closeMs).toISOString().slice(11, 19);
  const weekdays = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];
  return {
    markets: [{ name: 'soon', timeZone: 'UTC', open: clock, close: clock, weekdays }],
    closeMs,
    liveTime: new Date().toISOString(),
  };
}
