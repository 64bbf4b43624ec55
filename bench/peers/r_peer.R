# expm::expmFrechet used as an adjoint, on examples/us-flu. Run by scripts/compare-peers, from the root of the checkout.
suppressMessages(library(expm))
options(matprod = "blas")

days <- 14
removal <- 1 / 2.95
cities <- read.csv("examples/us-flu/cities.csv")
routes <- read.csv("examples/us-flu/routes.csv")
n <- nrow(cities)
start <- match("New York", cities$city)
from <- match(c(routes$city1, routes$city2), cities$city)
to <- match(c(routes$city2, routes$city1), cities$city)
travel_per_load <- rep(routes$flights, 2) / 366 / cities$population[from]
out_per_load <- as.vector(rowsum(travel_per_load, from))
edge_cells <- from + (to - 1) * (n + 1)
diagonal_cells <- 1 + (0:(n - 1)) * (n + 2)
forward <- seq_len(nrow(routes))
seed <- matrix(0, n + 1, n + 1)
seed[start, n + 1] <- days

# The first points of the design in bench/Engine.Benchmarks/Lattice.cs: contact, the scale of beta, and load.
points <- lapply(1:8, function(k) c(0.7, 0.9, 40) + c(0.6, 0.2, 120) * ((k * sqrt(c(2, 3, 5))) %% 1))
keys <- c("cumulative", paste("cumulative", c(
  "contact", "removal", "load",
  sprintf("%s[%s]", rep(c("population", "beta", "vaccinated"), each = n), cities$city),
  sprintf("flights[%s->%s]", routes$city1, routes$city2)
)))

# The value, then its elasticities.
solve_point <- function(point) {
  birth <- point[1] * point[2] * cities$beta
  travel <- point[3] * travel_per_load
  a <- matrix(0, n + 1, n + 1)
  a[edge_cells] <- travel
  a[diagonal_cells] <- birth - removal - point[3] * out_per_load
  a[1:n, n + 1] <- birth
  frechet <- expmFrechet(days * t(a), seed)
  value <- 1 + frechet$expm[n + 1, start]
  diagonal <- frechet$Lexpm[diagonal_cells]
  by_birth <- birth * (diagonal + frechet$Lexpm[1:n, n + 1])
  by_travel <- travel * (frechet$Lexpm[edge_cells] - diagonal[from])
  c(value, c(
    sum(by_birth), -removal * sum(diagonal), sum(by_travel),
    -rowsum(by_travel, from), by_birth, numeric(n), by_travel[forward] + by_travel[-forward]
  ) / value)
}

run <- function() vapply(points, solve_point, numeric(length(keys)))
now <- function() as.numeric(Sys.time())

input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  request <- strsplit(line, " ")[[1]]
  if (request[1] == "answer") {
    cat('{"answer": {', paste(sprintf('"%s": %.17g', keys, rowMeans(run())), collapse = ", "), "}}\n")
  } else {
    best <- Inf
    end <- now() + as.numeric(request[3])
    while (best == Inf || now() < end) {
      begun <- now()
      run()
      best <- min(best, now() - begun)
    }
    cat(sprintf('{"best": %.6g}\n', best / length(points)))
  }
  flush(stdout())
}
