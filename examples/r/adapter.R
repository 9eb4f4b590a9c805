# A gumcheck adapter in R 4.1 or newer: first order and Monte Carlo for the `model` kind.
# Copy it, and put calls to your own tool in `solve_problem`. It needs the package jsonlite.
#
#     gumcheck qualify --command "Rscript --vanilla examples/r/adapter.R"

# Either of these ends the work on a problem, and becomes its answer.
refuse <- function(...) stop(errorCondition(paste(...), class = "refused"))
lack <- function(...) stop(errorCondition(paste(...), class = "unsupported"))
given <- function(table, key, otherwise) if (is.null(table[[key]])) otherwise else table[[key]]

# Each operation gives its value, then its derivative by each argument.
operations <- list(
  "+" = \(a, b) list(a + b, 1, 1), "-" = \(a, b) list(a - b, 1, -1),
  "*" = \(a, b) list(a * b, b, a), "/" = \(a, b) list(a / b, 1 / b, -a / b^2),
  "^" = \(a, b) list(a^b, b * a^(b - 1), a^b * log(a)), negate = \(a) list(-a, -1),
  sqrt = \(a) list(sqrt(a), 0.5 / sqrt(a)), exp = \(a) list(exp(a), exp(a)),
  ln = \(a) list(log(a), 1 / a), sin = \(a) list(sin(a), cos(a)), cos = \(a) list(cos(a), -sin(a)),
  atan2 = \(a, b) list(atan2(a, b), b / (a^2 + b^2), -a / (a^2 + b^2)))

# A dual number: the value `x`, and the gradient `c` by the inputs (0 in Monte Carlo).
evaluate <- function(tree, known) {
  if (!is.null(tree$number)) return(list(x = as.double(tree$number), c = 0))
  if (!is.null(tree$name)) return(given(known, tree$name, refuse(tree$name, "is undefined")))
  operation <- given(operations, tree$op, lack("no function", tree$op))
  step <- function(...) {
    outcome <- suppressWarnings(do.call(operation, lapply(list(...), \(a) a$x)))
    terms <- Map(\(slope, a) ifelse(a$c == 0, 0, slope * a$c), outcome[-1], list(...))
    list(x = outcome[[1]], c = Reduce(`+`, terms))
  }
  arguments <- lapply(tree$args, evaluate, known)
  if (length(arguments) == 1) step(arguments[[1]]) else Reduce(step, arguments)
}

# An input's estimate, u and degrees of freedom, and how to draw it from standard normal scores.
read_input <- function(s) {
  a <- given(s, "half_width", (s$high - s$low) / 2)
  x <- given(s, "value", (s$high + s$low) / 2)
  dof <- given(s, "dof", Inf)
  shape <- switch(given(s, "distribution", "components"), constant = list(0, identity),
    normal = list(given(s, "u", s$U / s$k), identity),
    student_t = list(s$scale, \(z) qt(pnorm(z), dof)),
    rectangular = list(a / sqrt(3), \(z) sqrt(3) * (2 * pnorm(z) - 1)),
    arcsine = list(a / sqrt(2), \(z) -sqrt(2) * cospi(pnorm(z))), lack("no such distribution"))
  if (!is.finite(shape[[1]]) || shape[[1]] < 0 || dof <= 0) refuse("an impossible u or dof")
  list(x = as.double(x), u = shape[[1]], dof = dof, draw = \(z) x + shape[[1]] * shape[[2]](z))
}

read_correlations <- function(p) {
  r <- diag(length(p$inputs))
  dimnames(r) <- list(names(p$inputs), names(p$inputs))
  for (pair in p[["correlations"]]) {
    ab <- unlist(pair$between)
    if (!all(ab %in% rownames(r)) || r[ab[1], ab[2]] != 0) refuse("not a new pair of inputs")
    r[ab[1], ab[2]] <- r[ab[2], ab[1]] <- pair$r
  }
  if (any(abs(r) > 1) || min(eigen(r)$values) < -1e-12) refuse("impossible correlations")
  r
}

solve_problem <- function(request) {
  p <- request$problem
  # A key that would change the answer must never be passed over.
  unread <- intersect(names(p), c("joint", "covariance", "correlation_matrix", "dominant"))
  if (length(unread)) lack("no", unread[1])
  inputs <- lapply(p$inputs, read_input)
  r <- read_correlations(p)
  n <- nrow(r); u <- sapply(inputs, \(s) s$u); dof <- sapply(inputs, \(s) s$dof)
  coverage <- given(p, "coverage", 0.95); ends <- c(1 - coverage, 1 + coverage) / 2
  simulated <- request$method == "monte-carlo"
  if (simulated) {
    if (given(p, "sampling", "as-stated") != "as-stated") lack("inputs are sampled as stated")
    normal <- sapply(p$inputs, \(s) s$distribution == "normal")
    if (any(rowSums(r != 0) > 1 & !normal)) lack("only normal inputs are drawn correlated")
    set.seed(request$seed)
    root <- with(eigen(r), vectors %*% (sqrt(pmax(values, 0)) * t(vectors)))
    z <- matrix(rnorm(request$trials * n), ncol = n) %*% root
  }
  dual <- \(s, i) if (simulated) list(x = s$draw(z[, i]), c = 0) else list(x = s$x, c = 1:n == i)
  known <- Map(dual, inputs, 1:n)
  if (any(names(request$trees) %in% names(known))) refuse("a name is defined twice")
  for (y in names(request$trees)) known[[y]] <- evaluate(request$trees[[y]], known)
  results <- list()
  for (y in names(request$trees)) {
    x <- known[[y]]$x; slopes <- rep_len(known[[y]]$c, n); parts <- slopes * u
    if (!all(is.finite(x))) (if (simulated) lack else refuse)(y, "is not finite")
    if (simulated) {
      own <- c(estimate = mean(x), u = sd(x), setNames(quantile(x, ends), c("low", "high")))
    } else {
      uy <- sqrt(max(0, parts %*% r %*% parts))
      nu <- 1 / sum((parts / uy)^4 / dof)  # Welch-Satterthwaite, truncated by default
      whole <- given(p, "dof_rounding", "truncated") == "truncated" && isTRUE(nu >= 1)
      k <- given(p, "k", qt(ends[2], if (whole) floor(nu * (1 + 1e-12)) else nu))
      own <- c(estimate = x, u = uy, dof = nu, k = k, U = k * uy)
      own[paste0("c.", names(inputs))] <- slopes
    }
    results[paste0(y, ".", names(own))] <- own
  }
  results <- Filter(is.finite, results[names(results) %in% request$quantities])
  list(results = results, unsupported = "not computed by this example")  # the text covers the rest
}

# The protocol: a line in, a line out, flushed. Anything else must go to standard error.
greeting <- list(protocol = 1, name = "R example", version = as.character(getRversion()),
                 kinds = list("model"), methods = list("analytic", "monte-carlo"))
input <- file("stdin", open = "r")
while (length(line <- readLines(input, n = 1, encoding = "UTF-8"))) {
  request <- jsonlite::parse_json(line)
  answer <- if (request$type == "hello") greeting else c(id = request$id, tryCatch(
    solve_problem(request), refused = \(e) list(refused = e$message),
    unsupported = \(e) list(unsupported = e$message), error = \(e) list(error = e$message)))
  writeLines(jsonlite::toJSON(answer, auto_unbox = TRUE, digits = I(17)), useBytes = TRUE)
  flush(stdout())
}
