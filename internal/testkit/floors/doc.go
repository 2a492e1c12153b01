// Package floors has only a test, which holds the layout that docs/architecture.md describes.
package floors
