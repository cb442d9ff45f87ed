// What the module asks of JavaScript. `../instance.ts` supplies it.

// These two are V8's own, so that they round as they do for the actors on every processor.
export declare function exp(x: f64): f64;
export declare function log(x: f64): f64;

export declare function zigguratEdge(layer: u32): f64;
export declare function zigguratHeight(layer: u32): f64;
export declare function classSpeed(speedClass: u32): f64;
export declare function classStart(speedClass: u32): u32;
export declare function rowTime(row: u32): f64;
export declare function rowSize(row: u32): f64;

/** Fills in the candidates of the jobs between two addresses. */
export declare function nameCandidates(from: usize, to: usize): void;
/** Takes the visits between two addresses, which are of measured jobs that have finished. */
export declare function followJobs(from: usize, to: usize): void;
export declare function addToTable(table: i32, index: u32, term: f64): void;
/** Throws. */
export declare function outOfMemory(): void;
