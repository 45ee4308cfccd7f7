//go:build !unix

package jobcontrol

// signals is empty where there is no job control, so mayStop stays false.
type signals struct{}

func (*Control) listen()      {}
func (*Control) stopJob()     {}
func (*Control) stopProcess() {}
