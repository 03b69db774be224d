// Package control learns controllers for the plant x′ = Ax + Bu + noise, |u| ≤ u_max.
//
// The mode [Policy] follows Agrawal, Barratt, Boyd and Stellato (2020): it
// differentiates the cost of closed-loop rollouts through a QP in every step. The
// mode [MPC] differentiates a model-predictive controller, to find the weights
// behind an expert's actions.
//
// A batch of states or actions is a matrix with one in each row.
package control
