// Package model describes a scenario, runs it and scores the prediction. It
// knows no terminal. One table of parameters, Params, drives the controls, the
// flags, the TOML keys and the sweeps.
package model
