# What `monitor` names: variables, or parts of arrays as JAGS reads them, such as "b[2:3, ]".

monitored_stems <- function(monitor, variables) {
  if (is.null(monitor)) {
    return(NULL)
  }
  if (!is.character(monitor) || length(monitor) == 0 || anyNA(monitor)) {
    reject_argument("monitor", "names of the model's variables, or NULL", monitor)
  }
  stems <- name_stems(monitor)
  is_known <- stems %in% c(variables, "deviance")
  if (!all(is_known)) reject_names("monitor", monitor[!is_known], variables)
  stems
}

# The places among the stored `names` of what `monitor` asks for.
monitored_places <- function(monitor, names) {
  is_part <- grepl("[", monitor, fixed = TRUE) & !monitor %in% names
  wanted <- as.list(monitor)
  wanted[is_part] <- lapply(monitor[is_part], elements_of_part, names = names)
  select_variables(unlist(wanted), names, "monitor")
}

# The `part` itself if it is not written properly or reaches outside the array.
elements_of_part <- function(part, names) {
  stem <- name_stems(part)
  text <- gsub("\\s", "", substring(part, nchar(stem) + 1))
  # An array of one element is named without indices.
  own <- names[names == stem | startsWith(names, paste0(stem, "["))]
  if (length(own) == 0 || !grepl("^[[]([0-9]+(:[0-9]+)?)?(,([0-9]+(:[0-9]+)?)?)*[]]$", text)) {
    return(part)
  }
  split_indices <- function(text) strsplit(sub("[]]", ",", sub(".*[[]", "", text)), ",")
  ranges <- lapply(strsplit(split_indices(text)[[1]], ":"), as.numeric)
  places <- if (own[1] == stem) list(rep(1, length(ranges))) else split_indices(own)
  places <- matrix(as.numeric(unlist(places)), length(own), byrow = TRUE)
  if (text != "[]" && length(ranges) != ncol(places)) {
    return(part)
  }
  is_inside <- rep(TRUE, length(own))
  for (k in which(lengths(ranges) > 0)) {
    ends <- rep_len(ranges[[k]], 2)
    is_inside <- is_inside & places[, k] >= ends[1] & places[, k] <= ends[2] &
      all(ends %in% places[, k])
  }
  if (any(is_inside)) own[is_inside] else part
}
