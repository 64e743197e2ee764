# Serves a script's `estimate` or `draw` over the protocol of docs/protocol.md.
# Its own names are local, and looked up in base R first, so a script may define any.
local(envir = new.env(parent = baseenv()), {
  script <- commandArgs(trailingOnly = TRUE)[1]
  arguments <- list(estimate = c("graphs", "blocks", "seed"), draw = c("n", "blocks", "samples", "seed"))
  if (!suppressWarnings(suppressMessages(require("Matrix", quietly = TRUE)))) {
    cat("R has no package Matrix; install it, or set `interpreter`\n")
    quit(status = 1)
  }
  prototype <- methods::new("dgCMatrix")
  is_loaded <- FALSE

  # A list of plain values of one kind becomes a vector.
  from_json <- function(text) {
    Encoding(text) <- "UTF-8"
    tokens <- regmatches(text, gregexpr('"(?:[^"\\\\]|\\\\.)*"|[][{}]|[^][{}:,"\\s]+', text, perl = TRUE))[[1]]
    at <- 0
    value <- function() {
      token <- tokens[at <<- at + 1]
      if (startsWith(token, '"')) return(str2lang(token))
      if (!token %in% c("{", "[")) return(switch(token, true = TRUE, false = FALSE, null = NULL, as.numeric(token)))
      items <- list()
      while (!tokens[at + 1] %in% c("}", "]")) {
        key <- if (token == "{") value() else length(items) + 1
        items[key] <- list(value())
      }
      at <<- at + 1
      kinds <- unique(vapply(items, function(item) if (length(item) == 1) typeof(item) else "list", ""))
      if (token == "[" && length(kinds) == 1 && kinds != "list") unlist(items) else items
    }
    value()
  }

  json_text <- function(text) {
    text <- substr(iconv(enc2utf8(paste(text, collapse = " ")), "UTF-8", "UTF-8", sub = "?"), 1, 1000)
    paste0('"', gsub("[[:cntrl:]]+", " ", gsub('(["\\\\])', "\\\\\\1", text)), '"')
  }

  # A graph is symmetric, so its rows are its columns.
  read_graph <- function(file) {
    counts <- function(length) readBin(file, "integer", length, 4, endian = "little")
    head <- counts(4)
    graph <- prototype
    attr(graph, "Dim") <- head[2:3]
    attr(graph, "p") <- counts(head[2] + 1)
    attr(graph, "i") <- counts(head[4])
    attr(graph, "x") <- if (head[1] == 2) rep(1, head[4]) else readBin(file, "double", head[4], endian = "little")
    graph
  }

  write_matrix <- function(matrix, key, file) {
    put <- function(values) writeBin(values, file, endian = "little")
    if (isS4(matrix) && methods::is(matrix, "sparseMatrix")) {
      for (class in if (class(matrix)[1] != "dgCMatrix") c("dMatrix", "generalMatrix", "CsparseMatrix")) {
        matrix <- methods::as(matrix, class)
      }
      rows <- Matrix::t(matrix)
      put(c(1L, matrix@Dim, length(rows@x), rows@p, rows@i))
      return(put(rows@x))
    }
    dense <- if (length(dim(matrix)) == 2) as.matrix(matrix)
    if (!is.numeric(dense) && !is.logical(dense)) {
      stop("the ", key, " must be a matrix of real numbers, and has the class ", class(matrix)[1])
    }
    put(c(0L, dim(dense), 0L))
    put(as.double(t(dense)))
  }

  # The matrices of a result, in the protocol's order.
  parts_of <- function(result, role) {
    is_list <- function(value) is.list(value) && !is.data.frame(value)
    keys <- if (role == "draw") c("graphs", "truth", "labels") else c("weights", "labels")
    if (role == "estimate" && !is_list(result)) return(list(matrix = list(result)))
    if (!is_list(result) || is.null(names(result)) || !all(names(result) %in% keys)) {
      stop(role, " must return a list with the names ", paste(keys, collapse = ", "))
    }
    given <- Filter(Negate(is.null), result[intersect(keys, names(result))])
    parts <- lapply(given, function(part) if (is_list(part)) part else list(part))
    if (!is.null(parts$labels)) {
      is_numbered <- function(labels) is.factor(labels) && all(grepl("^[0-9]+$", levels(labels)))
      parts$labels <- lapply(parts$labels, function(of) if (is_numbered(of)) as.numeric(as.character(of)) else of)
      all <- unlist(parts$labels)
      first <- if (is.numeric(all) && any(all == 0, na.rm = TRUE)) 0 else 1
      parts$labels <- lapply(parts$labels, function(labels) {
        matrix(if (role == "draw") match(labels, sort(unique(all))) else as.numeric(labels) - first, nrow = 1)
      })
    }
    parts
  }

  seed_all <- function(seed) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")

  answer <- function(request) {
    role <- if (request$call == "start") request$role else request$call
    if (!is_loaded) {
      seed_all(0)
      source(script, local = globalenv())
      is_loaded <<- TRUE
    }
    call <- get0(role, globalenv(), "function", inherits = FALSE)
    wanted <- arguments[[role]]
    if (is.null(call)) stop(script, " has no function ", role, "(", paste(wanted, collapse = ", "), "); add it")
    # By the function's own names, or an option `b` would partly match `blocks` and take its place.
    own <- names(formals(call))[seq_along(wanted)]
    own[is.na(own) | cumsum(own %in% "...") > 0] <- ""
    named <- function(values) `names<-`(values, own)
    if (request$call == "start") {
      match.call(call, as.call(c(as.name(role), named(lapply(wanted, as.name)), request$options)))
      for (k in which(own != wanted & own != "")) {
        if (!identical(formals(call)[[k]], quote(expr = ))) stop("`", own[k], "` would get the value of `", wanted[k], "`")
      }
      return("")
    }
    files <- list()
    on.exit(lapply(files, function(file) try(close(file), silent = TRUE)))
    if (role == "estimate") {
      input <- file(request$input, "rb", raw = TRUE)
      files <- list(input)
      request$graphs <- lapply(seq_len(request$samples), function(t) read_graph(input))
    }
    seed_all(request$seed)
    start <- unclass(Sys.time())
    result <- do.call(call, c(named(request[wanted]), request$options))
    seconds <- unclass(Sys.time()) - start
    parts <- parts_of(result, role)
    output <- file(request$output, "wb")
    files <- c(files, list(output))
    for (key in names(parts)) for (matrix in parts[[key]]) write_matrix(matrix, key, output)
    paste0(sprintf(',"seconds":%.6f', seconds), paste0(sprintf(',"%s":%d', names(parts), lengths(parts)), collapse = ""))
  }

  options(warn = 1)
  requests <- file("stdin", "r")
  while (length(line <- readLines(requests, 1))) {
    request <- from_json(line)
    reply <- tryCatch(answer(request), error = function(error) paste0(',"error":', json_text(conditionMessage(error))))
    while (sink.number() > 0) sink()
    writeLines(sprintf('\n@barycentre {"id":%.0f%s}', request$id, reply), useBytes = TRUE)
    flush(stdout())
    if (!tryCatch(isOpen(requests), error = function(error) FALSE)) requests <- file("stdin", "r")
  }
})
