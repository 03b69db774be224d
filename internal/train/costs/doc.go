// Package costs is decision-focused learning: it predicts the costs of an LP or
// QP from features, and judges a prediction by the true cost of the decision
// that it leads to. The predictor starts from least squares and is trained
// through the smoothed layer.
//
// Nothing depends on the units of the costs or of the features. Features and
// costs are standardised, and the objective is measured in a unit that the data sets.
package costs
