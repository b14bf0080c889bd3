package io.hypha.internal.resp;

import io.hypha.internal.replication.Result;

/** Prints an operation's result as its command's reply. Failures never reach it. */
@FunctionalInterface
interface Printer {
  Printer OK = (out, result) -> out.ok();
  Printer VALUE = ReplyWriter::value;
  Printer VALUES = ReplyWriter::values;

  Printer TEXT = (out, result) -> out.verbatim(((Result.Bytes) result).value());

  /** The number, or 0 for nothing. */
  Printer INTEGER = (out, result) -> out.integer(result instanceof Result.Int n ? n.value() : 0);

  void print(ReplyWriter out, Result result);
}
