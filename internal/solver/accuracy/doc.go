// Package accuracy has only tests. They hold solutions and gradients, alone and
// in batches, to the answers of package exact: each is right, or the caller is told.
//
// Its flags run more, or repeat one failure:
//
//	go test ./internal/solver/accuracy -seeds 1000
//	go test ./internal/solver/accuracy -run Quadratic/ridge/translated -first-seed 7 -seeds 1
//	go test ./internal/solver/accuracy -run PublicSets -all-models -v -timeout 0
package accuracy
