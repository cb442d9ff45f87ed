/** The measured interval is cut into this many batches, a number that divides in many ways. */
export const BATCHES = 60;
