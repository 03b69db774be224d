// Package train holds what the training tasks share: the loop over epochs,
// Adam, the display of progress, and the directory of a run.
//
// A run depends only on its seed. Each epoch draws its order from the seed and
// its own number, so the parameters, Adam's state and a step count are all the
// state there is.
package train
