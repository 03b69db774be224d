// Package modelfile reads and writes linear, quadratic and cone programs.
//
// [ReadFile] and [Read] take MPS and QPS (fixed or free), the LP format of
// CPLEX, CBF, the sparse format of SDPA and a JSON form, in UTF-8 or UTF-16,
// compressed with gzip or not. They return a [Model], whose Problem is ready for
// package ipm; convex quadratic constraints become second-order cones. [WriteJSON],
// and without cones [WriteMPS], write a model so that it reads back equal.
//
// Nothing is dropped silently. What lies outside the problem class is refused by
// name, with [ErrInteger] or [ErrUnsupported]; what is left out or has more than
// one reading is reported in [Model.Warnings]. A bound or right-hand side of 1e30
// or more in magnitude is infinite.
//
// The page docs/formats.md describes the formats in full.
package modelfile
