// A checkpoint file is a serialised R object and then a trailer, which readRDS() never reaches. The
// trailer is a label and the checksum of all bytes before it. R's own serialize() would give no
// checksum without a second copy in memory, and in R 4.2 it does not answer Ctrl-C.
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "checksum/xxh64.h"
#include "glue/entry_points.h"

#define TRAILER_LABEL "pdmpsplit xxh64 "
enum { LABEL_LENGTH = sizeof(TRAILER_LABEL) - 1, TRAILER_LENGTH = LABEL_LENGTH + 16 };

// The bytes that are read at once for the checksum.
enum { BLOCK = 1 << 20 };

typedef struct {
  FILE *file;
  Xxh64 sum;
  Pacer pacer;
  SEXP object; // to write
} Transfer;

static void format_trailer(const Xxh64 *sum, char trailer[TRAILER_LENGTH + 1]) {
  (void)snprintf(trailer, TRAILER_LENGTH + 1, TRAILER_LABEL "%016" PRIx64, xxh64_value(sum));
}

static void close_file(void *data) {
  const Transfer *transfer = data;
  if (transfer->file) {
    (void)fclose(transfer->file);
  }
}

// The file is closed even if `work` is interrupted.
static SEXP with_file(SEXP path, const char *mode, SEXP (*work)(void *), SEXP object) {
  as_string(path, "file");
  const char *name = R_ExpandFileName(Rf_translateChar(STRING_ELT(path, 0)));
  Transfer transfer = {fopen(name, mode), xxh64_start(), new_pacer(), object};
  if (!transfer.file) {
    fail("cannot open %s: %s", name, strerror(errno));
  }
  return R_ExecWithCleanup(work, &transfer, close_file, &transfer);
}

static void put(Transfer *transfer, const void *bytes, size_t length) {
  if (fwrite(bytes, 1, length, transfer->file) != length) {
    fail("%s", strerror(errno));
  }
  xxh64_add(&transfer->sum, bytes, length);
  pace(&transfer->pacer, length);
}

static void put_bytes(R_outpstream_t stream, void *bytes, int length) {
  put(stream->data, bytes, (size_t)length);
}

static void put_char(R_outpstream_t stream, int character) {
  const unsigned char byte = (unsigned char)character;
  put(stream->data, &byte, 1);
}

// Draws hardly compress, and swapping the order of their bytes would slow the write.
static SEXP write_object(void *data) {
  Transfer *transfer = data;
  struct R_outpstream_st stream;
  R_InitOutPStream(&stream, transfer, R_pstream_binary_format, 3, put_char, put_bytes, NULL,
                   R_NilValue);
  R_Serialize(transfer->object, &stream);
  char trailer[TRAILER_LENGTH + 1];
  format_trailer(&transfer->sum, trailer);
  put(transfer, trailer, TRAILER_LENGTH);
  // A full disk may show only when the last buffer is written.
  const int status = fclose(transfer->file);
  transfer->file = NULL;
  if (status != 0) {
    fail("%s", strerror(errno));
  }
  return R_NilValue;
}

SEXP pdmp_write_checkpoint(SEXP object, SEXP path) {
  return with_file(path, "wb", write_object, object);
}

static void get_bytes(R_inpstream_t stream, void *bytes, int length) {
  Transfer *transfer = stream->data;
  if (fread(bytes, 1, (size_t)length, transfer->file) != (size_t)length) {
    fail("The file ends too soon.");
  }
  pace(&transfer->pacer, (size_t)length);
}

static int get_char(R_inpstream_t stream) {
  unsigned char byte = 0;
  get_bytes(stream, &byte, 1);
  return byte;
}

// Sums all but the last TRAILER_LENGTH bytes, and returns those, or NULL if there are fewer.
static const char *sum_to_trailer(Transfer *transfer) {
  char *buffer = R_alloc(TRAILER_LENGTH + BLOCK, 1);
  if (fread(buffer, 1, TRAILER_LENGTH, transfer->file) != TRAILER_LENGTH) {
    return NULL;
  }
  size_t length = BLOCK;
  while (length == BLOCK) {
    length = fread(buffer + TRAILER_LENGTH, 1, BLOCK, transfer->file);
    xxh64_add(&transfer->sum, buffer, length);
    memmove(buffer, buffer + length, TRAILER_LENGTH);
    pace(&transfer->pacer, length);
  }
  return buffer;
}

// Damaged bytes can crash R as it unserialises them, so they are checked first. Both passes read
// one open file, since a run in another process may put a new one at the path.
static SEXP read_object(void *data) {
  Transfer *transfer = data;
  const char *found = sum_to_trailer(transfer);
  if (!found || memcmp(found, TRAILER_LABEL, LABEL_LENGTH) != 0) {
    return R_NilValue;
  }
  char trailer[TRAILER_LENGTH + 1];
  format_trailer(&transfer->sum, trailer);
  if (memcmp(found, trailer, TRAILER_LENGTH) != 0 || fseek(transfer->file, 0, SEEK_SET) != 0) {
    fail("The file does not match its checksum.");
  }
  struct R_inpstream_st stream;
  R_InitInPStream(&stream, transfer, R_pstream_any_format, get_char, get_bytes, NULL, R_NilValue);
  return R_Unserialize(&stream);
}

// NULL if the file has no trailer.
SEXP pdmp_read_checkpoint(SEXP path) {
  return with_file(path, "rb", read_object, R_NilValue);
}
