// Package slab addresses a rectangular part of an array whose last index changes fastest.
package slab

import "iter"

// Span is the indices from From up to, and without, To.
type Span struct{ From, To int }

// Len returns the number of indices.
func (s Span) Len() int { return max(0, s.To-s.From) }

// Has reports whether an index lies in the span.
func (s Span) Has(index int) bool { return s.From <= index && index < s.To }

// Box is a span along each axis.
type Box []Span

// Whole returns the box of all the elements of a shape.
func Whole(shape []int) Box {
	box := make(Box, len(shape))
	for k, length := range shape {
		box[k].To = length
	}
	return box
}

// Size returns the number of elements.
func (b Box) Size() int {
	size := 1
	for _, span := range b {
		size *= span.Len()
	}
	return size
}

// Indices yields each index in the box, with the last axis fastest. The slice is reused.
func (b Box) Indices() iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		if b.Size() == 0 {
			return
		}
		index := make([]int, len(b))
		for k, span := range b {
			index[k] = span.From
		}
		for more := true; more && yield(index); {
			more = b.advance(index)
		}
	}
}

// advance steps to the next index, and reports whether there is one.
func (b Box) advance(index []int) bool {
	for k := len(b) - 1; k >= 0; k-- {
		index[k]++
		if index[k] < b[k].To {
			return true
		}
		index[k] = b[k].From
	}
	return false
}

// Strides returns how many elements lie between neighbours along each axis.
func Strides(shape []int) []int {
	strides := make([]int, len(shape))
	stride := 1
	for k := len(shape) - 1; k >= 0; k-- {
		strides[k] = stride
		stride *= shape[k]
	}
	return strides
}

// Offset returns the place of an index, or of its leading part, among the elements.
func Offset(index, strides []int) int {
	offset := 0
	for k, i := range index {
		offset += i * strides[k]
	}
	return offset
}

// Runs yields the first element and the length of each stretch of the box that is contiguous in an array.
func (b Box) Runs(shape []int) iter.Seq2[int, int] {
	return func(yield func(first, count int) bool) {
		if b.Size() == 0 {
			return
		}
		// A run takes in the trailing axes that the box holds whole, and one more.
		outer := len(b)
		for outer > 0 && b[outer-1].Len() == shape[outer-1] {
			outer--
		}
		if outer == 0 {
			yield(0, b.Size())
			return
		}
		outer--
		strides := Strides(shape)
		for index := range b[:outer].Indices() {
			first := Offset(index, strides) + b[outer].From*strides[outer]
			if !yield(first, b[outer].Len()*strides[outer]) {
				return
			}
		}
	}
}

// Reshaped returns a box that holds all of b's elements, and few others, once the array has another shape of one size.
func (b Box) Reshaped(from, to []int) Box {
	covering := Whole(to)
	if b.Size() == 0 {
		return make(Box, len(to))
	}
	// The axes that both shapes begin or end with keep their spans.
	same := 0
	for same < min(len(from), len(to)) && from[same] == to[same] {
		covering[same] = b[same]
		same++
	}
	fromEnd, toEnd := len(from), len(to)
	for same < min(fromEnd, toEnd) && from[fromEnd-1] == to[toEnd-1] {
		fromEnd--
		toEnd--
		covering[toEnd] = b[fromEnd]
	}
	// Of those between, the slowest runs from the box's first element to its last.
	first, last := 0, 0
	for k := same; k < fromEnd; k++ {
		first = first*from[k] + b[k].From
		last = last*from[k] + b[k].To - 1
	}
	for k, stride := range Strides(to[same:toEnd]) {
		span := Span{From: first / stride, To: last/stride + 1}
		covering[same+k] = span
		if span.Len() > 1 {
			break
		}
		first %= stride
		last %= stride
	}
	return covering
}
