// Package mdmpcore predicts a massive MIMO channel from its past samples by the
// multi-dimensional matrix pencil (MDMP) method of Li, Yin, Qin, Cao and Debbah.
//
// It is given CSI and its grid and nothing else: the number of paths and the
// noise level come from the data. Equation numbers are the paper's; the
// departures from it are listed in docs/method.md.
package mdmpcore
