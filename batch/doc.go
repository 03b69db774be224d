// Package batch solves and differentiates many linear, quadratic or conic programs of one shape.
//
// Each block of a [Problem] is shared by all samples or given for each. Work
// that depends only on shared matrices is done once, samples are spread over
// all cores, and small or sparse ones without cones run eight at a time in the
// lanes of the vector registers. Results are bit-identical for any number of workers.
//
// The gradient of a shared block is the sum over the samples.
package batch
