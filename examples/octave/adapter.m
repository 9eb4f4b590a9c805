% A gumcheck adapter in GNU Octave 7 or newer: first-order propagation for the `model` kind.
% Copy it, and put calls to your own tool in `solve`.
%
%     gumcheck qualify --command "octave-cli --norc --quiet --no-history examples/octave/adapter.m"
1;  % This is a script, although functions come first.

% Either of these ends the work on a problem, and becomes its answer.
function refuse(varargin), error("answer:refused", varargin{:}); end
function lack(varargin), error("answer:unsupported", varargin{:}); end

% jsondecode gives a list of objects as a struct array if their keys agree, and else as a cell.
function list = items(list), if !iscell(list), list = num2cell(list); end; list = list(:)'; end

% A dual number is a row: the value, then its derivative by each of the n inputs.
function y = evaluate(tree, known, n)
  if isfield(tree, "number"), y = [tree.number, zeros(1, n)]; return; end
  if isfield(tree, "name")
    if !isfield(known, tree.name), refuse("%s is undeclared, or part of a cycle", tree.name); end
    y = known.(tree.name); return;
  end
  args = cellfun(@(arg) evaluate(arg, known, n), items(tree.args), "UniformOutput", false);
  y = args{1};
  if numel(args) == 1, y = apply(tree.op, y, 0 * y); end
  for next = args(2:end), y = apply(tree.op, y, next{1}); end
end

function y = apply(op, left, right)
  a = left(1); b = right(1);
  switch op  % the value, its derivative by a, and that by b
    case "+", f = [a + b, 1, 1];            case "-", f = [a - b, 1, -1];
    case "*", f = [a * b, b, a];            case "/", f = [a / b, 1 / b, -a / b^2];
    case "negate", f = [-a, -1, 0];         case "^", f = [a^b, b * a^(b - 1), a^b * log(a)];
    case "exp", f = [exp(a), exp(a), 0];    case "ln", f = [log(a), 1 / a, 0];
    case "sin", f = [sin(a), cos(a), 0];    case "cos", f = [cos(a), -sin(a), 0];
    case "sqrt", f = [sqrt(a), 0.5 / sqrt(a), 0];
    case "atan2", f = [atan2(a, b), [b, -a] / (a^2 + b^2)];
    otherwise, lack("no function %s", op);
  end
  f(imag(f) != 0) = NaN;
  by = [left(2:end); right(2:end)]; terms = f(2:3)' .* by;
  terms(by == 0) = 0;  % x^2 has a derivative at x < 0, where that by the exponent is NaN
  y = [f(1), sum(terms, 1)];
end

function [x, u] = read_input(s)
  if !isfield(s, "distribution"), lack("no components"); end
  if isfield(s, "low"), s.value = (s.low + s.high) / 2; s.half_width = (s.high - s.low) / 2; end
  if isfield(s, "U"), s.u = s.U / s.k; end
  switch s.distribution
    case "normal", u = s.u;                 case "rectangular", u = s.half_width / sqrt(3);
    case "constant", u = 0;                 case "triangular", u = s.half_width / sqrt(6);
    case "student_t", u = s.scale;          case "arcsine", u = s.half_width / sqrt(2);
    case "observations", s.value = mean(s.data); u = std(s.data) / sqrt(numel(s.data));
    otherwise, lack("no %s distribution", s.distribution);
  end
  if !(u >= 0 && u < Inf) || (isfield(s, "dof") && s.dof <= 0), refuse("impossible u or dof"); end
  if isfield(s, "data") && numel(s.data) < 2, refuse("too few observations"); end
  x = s.value;
end

function r = read_correlations(p, names)
  r = full(eye(numel(names)));
  if !isfield(p, "correlations"), return; end
  for pair = items(p.correlations)
    [declared, at] = ismember(pair{1}.between, names);
    if !all(declared) || r(at(1), at(2)), refuse("not a new pair of inputs"); end
    r(at(1), at(2)) = r(at(2), at(1)) = pair{1}.r;
  end
  if any(abs(r(:)) > 1) || min(eig(r)) < -1e-12, refuse("impossible correlations"); end
end

function results = solve(request)
  p = request.problem; names = fieldnames(p.inputs); n = numel(names);
  for key = {"joint", "covariance", "correlation_matrix"}  % never pass over what changes the answer
    if isfield(p, key{1}), lack("no %s", key{1}); end
  end
  for i = 1:n, [x, u(i)] = read_input(p.inputs.(names{i})); known.(names{i}) = [x, (1:n) == i]; end
  V = u' .* read_correlations(p, names) .* u;
  for [tree, y] = request.trees
    if isfield(known, y), refuse("%s is defined twice", y); end
    known.(y) = evaluate(tree, known, n); c = known.(y)(2:end);
    if !isfinite(known.(y)(1)), refuse("%s has no value at the estimates", y); end
    results.([y ".estimate"]) = known.(y)(1);
    results.([y ".u"]) = sqrt(abs(c * V * c'));  % JCGM 100 eq. 13; rounding may take 0 below zero
    for i = 1:n, results.([y ".c." names{i}]) = c(i); end
  end
end

% jsonencode loses digits, so the numbers are printed here. The text covers what is left out.
function text = answer(request)
  results = solve(request); pairs = {};
  for name = items(request.quantities)
    if isfield(results, name{1}) && isfinite(results.(name{1}))
      pairs{end + 1} = sprintf("%s: %.17g", jsonencode(name{1}), results.(name{1}));
    end
  end
  text = ['"results": {' strjoin(pairs, ", ") '}, "unsupported": "not computed by this example"'];
end

% The protocol: a line in, a line out, flushed. fgetl would wait for the start of the next line.
while ischar(line = fscanf(stdin, " %[^\n]", "C")) && !isempty(line)
  request = jsondecode(line, "makeValidName", false);  % or a name such as "end" is changed
  if strcmp(request.type, "hello")
    puts(jsonencode(struct("protocol", 1, "name", "Octave example", "version", version(), ...
                           "kinds", {{"model"}}, "methods", {{"analytic"}})));
  else
    try
      text = answer(request);
    catch failure
      key = merge(strncmp(failure.identifier, "answer:", 7), failure.identifier(8:end), "error");
      text = sprintf('"%s": %s', key, jsonencode(failure.message));
    end
    printf('{"id": %s, %s}', jsonencode(request.id), text);
  end
  puts("\n"); fflush(stdout);
end
