// Package papers reruns the experiments of the papers behind package solver, on inputs that it
// generates. docs/papers.md discusses the figures.
package papers
