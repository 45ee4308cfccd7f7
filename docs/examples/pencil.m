function pencil(in, out)
% A one-dimensional matrix pencil over time, for mdmp --external.
%
%   mdmp run --method mdmp,mine \
%     --external "mine=octave-cli --eval \"pencil('{in.mat}', '{out.mat}')\""
question = load(in);
[samples, subcarriers, rows, cols] = size(question.H);
steps = samples - 1 + question.ahead_s(:) / question.interval_s;

H = zeros(numel(steps), subcarriers, rows * cols);
for f = 1:subcarriers
    history = reshape(question.H(:, f, :, :), samples, []);
    H(:, f, :) = predict(history, steps, question.Q);
end
H = reshape(H, [], subcarriers, rows, cols);
save(out, 'H', '-v6');
end

function future = predict(history, steps, window)
% Extends one subcarrier's history (time, antenna) to the given times, in samples.
samples = size(history, 1);

% Each antenna and each place of the window gives one column.
places = (1:window)' + (0:samples - window);
[basis, singular] = svd(reshape(history(places, :), window, []), 'econ');
singular = diag(singular);
order = nnz(singular > max(1.5 * singular(end), 1e-13 * singular(1)));
signal = basis(:, 1:order);

% One step along the window turns each path by its pole.
poles = eig(signal(1:end - 1, :) \ signal(2:end, :));
turns = reshape(angle(poles), 1, []);
gains = exp(1i * (0:samples - 1)' * turns) \ history;
future = exp(1i * steps * turns) * gains;
end
