// Package ui is the explorer: a Bubble Tea app that re-runs a scenario as it is changed.
//
// It has three parts. The session (session.go) holds the scenario and its results. The views (view.go) show
// them, one to a tab, and each owns its state and keys. The app (app.go) is the frame around them: it takes
// messages, hands them to the session and the views, and lays out the screen. Drawing only reads.
package ui
