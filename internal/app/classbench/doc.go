// Package classbench holds the benchmark of a class: real SSH clients, and mdmp serve in a process of its own.
// It runs on Linux, takes about four minutes whatever b.N is, and wants a machine with nothing else to do:
//
//	go test ./internal/app/classbench -run '^$' -bench . -benchtime 1x
package classbench
