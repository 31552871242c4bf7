/** Follows a stored position, which is in range unless the records were written wrongly. */
export function itemOf<T>(list: T[], position: number): T {
  const item = list[position];
  if (item === undefined) throw new RangeError(`The records have no item ${position}.`);
  return item;
}
