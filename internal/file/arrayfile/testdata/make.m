% Writes octave.txt and octave.h5, with Octave 7.3. They hold what make.py puts in the MAT files, and more.
ramp = @(shape) permute(reshape((0:prod(shape)-1) * (1 - 2i), fliplr(shape)), numel(shape):-1:1);
s.H = ramp([5 4 3]);
s.note = sprintf('hi\n# name: trap\n# type: scalar\n1');
offset = 3;
handle = @(x) x + offset;
c = {[], 7; struct('H', ramp([2 3])), []};
users = struct('H', {ramp([2 2]), ramp([3 2])}, 'dv', {0.5, 0.7});
times = 0:0.25:1;
counts = int16([1 -2; 3 4]);
odd = single([Inf -Inf 1.5]);
others = {true, eye(2), sparse(2, 2), ''};
save_header_format_string('# Created by Octave');
save('octave.txt', 's', 'handle', 'c', 'users', 'times', 'counts', 'odd', 'others');
save('-hdf5', 'octave.h5', 's', 'handle', 'c', 'users', 'times', 'counts');
