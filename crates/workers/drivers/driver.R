# Serves a script's `estimate`, `draw` or `score` over the protocol of docs/protocol.md.
# Its own names are local, and looked up in base R first, so a script may define any.
local(envir = new.env(parent = baseenv()), {
  script <- commandArgs(trailingOnly = TRUE)[1]
  arguments <- list(
    estimate = c("graphs", "blocks", "seed"), draw = c("n", "blocks", "samples", "seed"),
    score = c("estimate", "truth", "graphs", "extras")
  )
  if (!suppressWarnings(suppressMessages(require("Matrix", quietly = TRUE)))) {
    cat("R has no package Matrix; install it, or set `interpreter`\n")
    quit(status = 1)
  }
  # In the C locale a script's accents are mere bytes, and differ from the same text in a request.
  for (locale in c("C.UTF-8", "en_US.UTF-8")) {
    if (Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
  }
  prototype <- methods::new("dgCMatrix")
  is_loaded <- FALSE
  # The most warnings of one call, and the most files of one process, that are reported.
  most_warnings <- 5
  most_files <- 500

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

  json_text <- function(text, longest = 1000) {
    text <- substr(iconv(enc2utf8(paste(text, collapse = " ")), "UTF-8", "UTF-8", sub = "?"), 1, longest)
    text <- gsub("\n", "\\n", gsub('(["\\\\])', "\\\\\\1", text), fixed = TRUE)
    paste0('"', gsub("[[:cntrl:]]+", " ", text), '"')
  }
  json_list <- function(texts) paste0("[", paste(vapply(texts, json_text, "", 5000), collapse = ","), "]")
  json_object <- function(names, values) {
    paste0("{", paste(sprintf("%s:%s", vapply(names, json_text, ""), values), collapse = ","), "}")
  }
  json_numbers <- function(numbers) ifelse(is.finite(numbers), sprintf("%.17g", as.double(numbers)), "null")
  is_list <- function(value) is.list(value) && !is.data.frame(value)
  has_names <- function(value) {
    !length(value) || (!is.null(names(value)) && all(nzchar(names(value))) && !anyDuplicated(names(value)))
  }
  one_line <- function(text) trimws(gsub("[[:space:]]+", " ", text, useBytes = TRUE))

  # The local files that the script has read and written since the last reply. `source`, `readRDS`,
  # `read.csv` and the like all open theirs with `file` or `gzfile`.
  files_read <- files_written <- files_reported <- files_of_any_mode <- character()
  # Each file's size and time as it was opened.
  stamps <- character()
  stamp_of <- function(paths) paste(file.size(paths), sprintf("%.6f", as.numeric(file.mtime(paths))))
  absolute <- function(path) {
    path <- chartr("\\", "/", path.expand(path))
    if (grepl("^(/|[A-Za-z]:)", path)) path else file.path(getwd(), sub("^(\\./)+", "", path))
  }
  is_inside <- function(path, folders) any(startsWith(path, sub("/*$", "/", folders)))
  script_path <- absolute(script)
  own_folders <- c(getwd(), dirname(script_path))
  scratch <- dirname(absolute(Sys.getenv("BARYCENTRE_WORKER")))
  is_local <- function(path) {
    if (path == script_path || is_inside(path, c(R.home(), .libPaths(), scratch, tempdir()))) return(FALSE)
    # A package may be loaded from any library, or linked into one.
    if (grepl("/(Meta/[^/]+\\.rds|R/[^/]+\\.rd[bx])$", path)) return(FALSE)
    # Other programs keep their settings and caches in hidden folders.
    for (folder in own_folders) {
      if (is_inside(path, folder)) return(!grepl("/\\.[^./][^/]*/", substring(path, nchar(folder) + 1)))
    }
    system <- c("/proc", "/sys", "/dev", "/etc", "/usr", "/lib", "/run", "/var/cache", "/System", "/Library")
    !is_inside(path, system) && !grepl("/\\.[^./]", path)
  }
  note_file <- function(description, mode) {
    if (!is.character(description) || length(description) != 1 || description %in% c("", "stdin", NA)) return()
    path <- absolute(description)
    if (!is_local(path)) return()
    if (grepl("^[wa]", mode)) return(files_written <<- union(files_written, path))
    if (path %in% files_read || dir.exists(path) || grepl("://", description, fixed = TRUE)) return()
    files_read <<- c(files_read, path)
    stamps <<- c(stamps, stamp_of(path))
    if (identical(mode, "")) files_of_any_mode <<- c(files_of_any_mode, path)
  }
  for (opener in c("file", "gzfile")) {
    suppressMessages(trace(opener, bquote(.(note_file)(description, open)), print = FALSE, where = baseenv()))
  }

  # What the script has used, as keys of a reply.
  packages_reported <- character()
  dependencies <- function() {
    # A connection with no mode is read or written later, and a change tells which. A missing file
    # counts, as it may appear, but one that is gone again was the script's own.
    changed <- files_read[stamps != stamp_of(files_read)]
    files_written <<- union(files_written, intersect(changed, files_of_any_mode))
    read <- setdiff(files_read, c(files_written, changed[!file.exists(changed)]))
    new <- setdiff(read, files_reported)
    room <- most_files - length(files_reported)
    if (length(new) > room) warning("it reads over ", most_files, " files; name their folder in `depends`")
    files_reported <<- c(files_reported, new[seq_along(new) <= room])
    packages <- setdiff(loadedNamespaces(), packages_reported)
    packages_reported <<- c(packages_reported, packages)
    versions <- vapply(packages, function(package) unname(getNamespaceVersion(package)), "")
    # R's own packages have its version.
    r_version <- as.character(getRversion())
    versions <- c(R = r_version, versions[versions != r_version])
    keys <- sprintf(
      ',"read":%s,"edited":%s,"written":%s,"versions":{%s}', json_list(intersect(read, files_reported)),
      json_list(changed), json_list(files_written),
      paste0('"', names(versions), '":"', versions, '"', collapse = ",")
    )
    files_read <<- files_written <<- files_of_any_mode <<- stamps <<- character()
    keys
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

  read_dense <- function(file) {
    head <- readBin(file, "integer", 4, 4, endian = "little")
    matrix(readBin(file, "double", prod(head[2:3]), endian = "little"), head[2], head[3], byrow = TRUE)
  }

  # In the protocol an array's last index runs fastest, and in R its first.
  read_extra <- function(layout, file) {
    shape <- unlist(layout$shape)
    values <- readBin(file, "double", prod(shape), endian = "little")
    # R's integers have only 32 bits.
    if (layout$type != "real" && all(abs(values) <= .Machine$integer.max)) storage.mode(values) <- layout$type
    if (length(shape) > 1) aperm(array(values, rev(shape))) else values
  }

  # Writes an extra's values, and returns its layout for the reply.
  write_extra <- function(extra, name, file) {
    if (isS4(extra) || is.data.frame(extra)) extra <- as.matrix(extra)
    if (!is.numeric(extra) && !is.logical(extra)) stop("the extra `", name, "` must be a number or an array")
    shape <- if (is.array(extra)) dim(extra) else if (length(extra) != 1) length(extra)
    writeBin(as.double(if (is.array(extra)) aperm(extra) else extra), file, endian = "little")
    # Only a float can be missing in every language.
    type <- if (is.double(extra) || anyNA(extra)) "real" else typeof(extra)
    sprintf('{"name":%s,"shape":[%s],"type":"%s"}', json_text(name), paste(sprintf("%d", shape), collapse = ","), type)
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

  # The numbers of names that count their rows from 0 or from 1, as 1, 2... and V1, V2... do, or else NULL.
  numbers_of <- function(names) {
    if (!length(names) || !all(grepl("^[^0-9]*[0-9]+$", names))) return(NULL)
    numbers <- as.numeric(sub("^[^0-9]*", "", names))
    has_one_prefix <- length(unique(sub("[0-9]+$", "", names))) == 1
    if (has_one_prefix && min(numbers) <= 1 && all(diff(sort(numbers)) == 1)) numbers
  }
  is_shuffled <- function(names) is.unsorted(numbers_of(names))
  are_plain_numbers <- function(names) !is.null(numbers_of(names)) && all(grepl("^[0-9]+$", names))

  # The names along each side of a part. Names that repeat are those of blocks, and not of nodes.
  axes_of <- function(part) {
    axes <- if (is.null(dim(part))) list(names(part)) else dimnames(part)
    Filter(function(names) !is.null(names) && !anyDuplicated(names), axes)
  }

  # Refuses two lists of names that have the same nodes in different orders.
  require_one_order <- function(axes, key) {
    for (names in axes) {
      if (setequal(names, axes[[1]]) && !identical(names, axes[[1]])) {
        stop("the names of the ", key, " have the nodes in different orders; use one order")
      }
    }
  }

  # A part of an estimate, in the order of the numbers that name its rows and columns. The graphs'
  # nodes and the blocks are numbered, so a plain number says which one a row is. The weights may
  # also be named by `blocks`, the levels of the labels.
  by_names <- function(part, key, blocks = NULL) {
    order_of <- function(names, size) {
      if (are_plain_numbers(names)) return(order(as.numeric(names)))
      if (key == "weights") {
        if (length(blocks) == size && setequal(names, blocks)) return(match(blocks, names))
        if (is_shuffled(names)) warning("the names of the weights are out of order, and are ignored")
        return(seq_len(size))
      }
      if (is_shuffled(names)) stop("the names of the ", key, " are out of order; sort them by their numbers")
      if (length(names) && !anyDuplicated(names) && is.null(numbers_of(names))) {
        warning("the names of the ", key, " do not number its nodes, and are ignored")
      }
      seq_len(size)
    }
    if (!length(axes_of(part)) || length(dim(part)) > 2) return(part)
    part <- if (length(dim(part)) < 2) {
      part[order_of(names(part), length(part))]
    } else {
      part[order_of(rownames(part), nrow(part)), order_of(colnames(part), ncol(part)), drop = FALSE]
    }
    require_one_order(axes_of(part), key)
    part
  }

  # A model's parts are read by position, so their names must not say otherwise.
  check_order <- function(parts) {
    each <- seq_along(parts$graphs)
    is_per_graph <- length(parts$truth) > 1 || length(parts$labels) > 1
    for (graphs in if (is_per_graph) as.list(each) else list(each)) {
      own <- unlist(lapply(parts, function(many) if (length(many)) many[(graphs - 1) %% length(many) + 1]), recursive = FALSE)
      axes <- lapply(own, axes_of)
      require_one_order(unlist(axes, recursive = FALSE), "result")
      if (any(vapply(unlist(axes, recursive = FALSE), is_shuffled, NA)) && any(lengths(axes) == 0)) {
        warning("some parts of the result have names that are out of order, and those are ignored")
      }
    }
  }

  # A factor's levels are its blocks, in their order. Levels that are rising numbers may skip a block
  # that is empty, and so count as those numbers. So do any numbers that name the rows of `weights`.
  block_numbers <- function(labels, are_named) {
    if (!is.factor(labels) || !all(grepl("^[0-9]+$", levels(labels)))) return(labels)
    numbers <- as.numeric(levels(labels))
    if (are_named || !is.unsorted(numbers)) numbers[labels] else as.numeric(labels)
  }

  # The matrices of a result, in the protocol's order.
  parts_of <- function(result, role) {
    keys <- if (role == "draw") c("graphs", "truth", "labels") else c("weights", "labels")
    if (role == "estimate" && is.null(result)) stop("estimate must return a matrix or a list, and gave NULL")
    if (role == "estimate" && !is_list(result)) return(list(matrix = list(by_names(result, "estimate"))))
    if (!is_list(result) || is.null(names(result)) || !all(names(result) %in% keys)) {
      stop(role, " must return a list with the names ", paste(keys, collapse = ", "))
    }
    given <- Filter(Negate(is.null), result[intersect(keys, names(result))])
    parts <- lapply(given, function(part) if (is_list(part)) part else list(part))
    if (role == "draw") {
      check_order(parts)
    } else {
      blocks <- levels(parts$labels[[1]])
      parts <- Map(function(many, key) lapply(many, by_names, key, blocks), parts, names(parts))
    }
    if (!is.null(parts$labels)) {
      are_named <- role == "draw" || are_plain_numbers(rownames(parts$weights[[1]]))
      parts$labels <- lapply(parts$labels, block_numbers, are_named)
      all <- unlist(parts$labels)
      first <- if (is.numeric(all) && any(all == 0, na.rm = TRUE)) 0 else 1
      parts$labels <- lapply(parts$labels, function(labels) {
        matrix(if (role == "draw") match(labels, sort(unique(all))) else as.numeric(labels) - first, nrow = 1)
      })
    }
    parts
  }

  # A method's estimate, and its extras that are not NULL.
  split_extras <- function(result) {
    keys <- c("estimate", "extras")
    if (!is_list(result) || !any(keys %in% names(result))) return(list(estimate = result))
    if (!all(names(result) %in% keys)) stop("estimate must return a list with the names estimate and extras alone")
    if (!has_names(result[["extras"]])) stop("the extras must be a list with a name for each")
    list(estimate = result[["estimate"]], extras = Filter(Negate(is.null), as.list(result[["extras"]])))
  }

  # The reply's keys that hold a model's table of covariates.
  table_json <- function(table) {
    if (!is.list(table) || !has_names(table)) stop("the table must be a data frame, or a list of columns with names")
    row_names <- c(list(rownames(table)), lapply(table, function(column) unlist(axes_of(column))))
    if (any(vapply(row_names, is_shuffled, NA))) stop("the row names of the table are out of order; its rows must be the graphs'")
    columns <- json_object(names(table), vapply(table, function(column) {
      cells <- if (is.numeric(column)) json_numbers(column) else vapply(as.character(column), json_text, "")
      paste0("[", paste(ifelse(is.na(column), "null", cells), collapse = ","), "]")
    }, ""))
    paste0(',"table":', columns, ',"categorical":', json_list(names(Filter(is.factor, table))))
  }

  # One number that a measure returned, as JSON. NULL and NA say that it has none.
  score_json <- function(value, what) {
    if (is.null(value)) return("null")
    if (isS4(value)) value <- as.vector(value)
    if (length(value) != 1 || !(is.numeric(value) || is.logical(value))) {
      stop(what, " must be one real number or NULL, and is a ", class(value)[1], " of length ", length(value))
    }
    if (is.nan(value) || is.infinite(value)) warning(what, " is ", value, ", which counts as no value")
    json_numbers(value)
  }

  # One number may have got a name by the way, as from `quantile`, so that takes a list.
  scores_json <- function(result) {
    if (!is.list(result) && (length(result) < 2 || is.null(names(result)))) return(score_json(result, "the score"))
    if (!has_names(result)) stop("each of several scores must have a name of its own")
    json_object(names(result), vapply(names(result), function(key) score_json(result[[key]], paste0("the score `", key, "`")), ""))
  }

  # A request with the arguments that it names by their files.
  with_arguments <- function(request) {
    if (is.null(request[["input"]])) return(request)
    input <- file(request$input, "rb", raw = TRUE)
    on.exit(close(input))
    request$graphs <- lapply(seq_len(request$samples), function(t) read_graph(input))
    if (is.null(request[["matrices"]])) return(request)
    matrices <- file(request$matrices, "rb", raw = TRUE)
    on.exit(close(matrices), add = TRUE)
    request$estimate <- read_dense(matrices)
    request["truth"] <- list(if (request$has_truth) read_dense(matrices))
    names(request$extras) <- vapply(request$extras, function(layout) layout$name, "")
    request$extras <- lapply(request$extras, read_extra, matrices)
    request
  }

  # Writes what a method or a model returned, and gives the reply's keys that describe it.
  write_result <- function(result, role, path) {
    extras <- table <- NULL
    if (role == "estimate") {
      given <- split_extras(result)
      result <- given[["estimate"]]
      extras <- given[["extras"]]
    } else if (is_list(result) && "table" %in% names(result)) {
      table <- result[["table"]]
      result <- result[names(result) != "table"]
    }
    parts <- parts_of(result, role)
    output <- file(path, "wb")
    on.exit(close(output))
    for (key in names(parts)) for (matrix in parts[[key]]) write_matrix(matrix, key, output)
    layouts <- vapply(names(extras), function(name) write_extra(extras[[name]], name, output), "")
    paste0(
      paste0(sprintf(',"%s":%d', names(parts), lengths(parts)), collapse = ""),
      ',"extras":[', paste(layouts, collapse = ","), "]", if (!is.null(table)) table_json(table)
    )
  }

  # R's usual generators, until the script has chosen others as it loads.
  generators <- c("Mersenne-Twister", "Inversion", "Rejection")
  seed_all <- function(seed) suppressWarnings(set.seed(seed, generators[1], generators[2], generators[3]))

  answer <- function(request) {
    role <- if (request$call == "start") request$role else request$call
    if (!is_loaded) {
      seed_all(0)
      source(script, local = globalenv(), keep.source = TRUE)
      generators <<- RNGkind()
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
    request <- with_arguments(request)
    seed_all(request$seed)
    start <- unclass(Sys.time())
    # Called with the names of its arguments, so that a traceback does not print the graphs.
    frame <- list2env(c(request[wanted], `names<-`(list(call), role)), parent = globalenv())
    result <- do.call(role, c(named(lapply(wanted, as.name)), request$options), envir = frame)
    seconds <- unclass(Sys.time()) - start
    if (role == "score") return(paste0(',"score":', scores_json(result)))
    paste0(sprintf(',"seconds":%.6f', seconds), write_result(result, role, request$output))
  }

  # The calls that led to an error, from the script's function on, each with its line if it has one.
  traceback_of <- function(calls) {
    is_ours <- vapply(calls, function(call) identical(call[[1]], quote(do.call)), NA)
    calls <- calls[seq_along(calls) > c(which(is_ours), length(calls))[1]]
    lines <- vapply(calls, function(call) {
      place <- attr(call, "srcref")
      where <- if (!is.null(place)) sprintf(" (%s, line %d)", attr(place, "srcfile")$filename, place[1])
      paste0("  ", substr(deparse(call, nlines = 1), 1, 120), where)
    }, "")
    # The last frames are those of the handler.
    lines <- lines[seq_len(max(0, length(lines) - 1))]
    if (length(lines)) paste(c("Traceback (most recent call last):", lines), collapse = "\n")
  }

  reply_to <- function(request) {
    warned <- character()
    calls <- list()
    keep_warning <- function(warning) {
      # With warn = 2 the script has asked for an error, and below 0 for silence.
      if (getOption("warn") >= 2) return()
      if (getOption("warn") >= 0) warned <<- union(warned, substr(one_line(conditionMessage(warning)), 1, 300))
      if (!is.null(findRestart("muffleWarning"))) invokeRestart("muffleWarning")
    }
    failure <- function(error) {
      traceback <- traceback_of(calls)
      paste0(
        ',"error":', json_text(one_line(conditionMessage(error))),
        if (!is.null(traceback)) paste0(',"traceback":', json_text(traceback, 10000))
      )
    }
    reply <- withCallingHandlers(warning = keep_warning, paste0(
      tryCatch(withCallingHandlers(answer(request), error = function(error) calls <<- sys.calls()), error = failure),
      dependencies()
    ))
    paste0(reply, ',"warnings":', json_list(warned[seq_along(warned) <= most_warnings]))
  }

  options(warn = 1)
  requests <- file("stdin", "r")
  while (length(line <- readLines(requests, 1))) {
    request <- from_json(line)
    reply <- reply_to(request)
    while (sink.number() > 0) sink()
    writeLines(sprintf('\n@barycentre {"id":%.0f%s}', request$id, reply), useBytes = TRUE)
    flush(stdout())
    if (!tryCatch(isOpen(requests), error = function(error) FALSE)) requests <- file("stdin", "r")
  }
})
