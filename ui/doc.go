// Package ui is the explorer: a Bubble Tea app that re-runs a scenario as it is changed.
//
// This package is the frame: the header, the controls, the footer and the keys that work everywhere. The rest is
// under internal. The session holds the scenario and its results. Each view is a package that owns its state, keys
// and drawing; it reads a view.Scene and acts through a view.Host. Drawing only reads.
package ui
