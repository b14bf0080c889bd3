package io.hypha.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The bytes of a node's reachable objects at one moment, and the entries that it then had. */
record LiveHeap(long bytes, long entries) {
  private static final Pattern TOTAL = Pattern.compile("(?m)^Total +\\d+ +(\\d+)$");

  /**
   * Stops the node for a full collection. The entries are counted just before, since a node works
   * off a backlog just after. Starting a {@code jcmd} would put far more time between the two.
   */
  static LiveHeap of(ProcessHandle process, LongSupplier entries) {
    try {
      VirtualMachine jvm = VirtualMachine.attach(Long.toString(process.pid()));
      try {
        var command = jvm.getClass().getMethod("executeJCmd", String.class);
        long count = entries.getAsLong();
        try (InputStream histogram = (InputStream) command.invoke(jvm, "GC.class_histogram")) {
          // JDK 17's stream ends early on a read at an offset, which readAllBytes makes.
          ByteArrayOutputStream text = new ByteArrayOutputStream();
          histogram.transferTo(text);
          return new LiveHeap(totalOf(text.toString(UTF_8)), count);
        }
      } finally {
        jvm.detach();
      }
    } catch (AttachNotSupportedException | IOException | ReflectiveOperationException e) {
      throw new RunFailure("cannot read the heap of process " + process.pid() + ": " + e);
    }
  }

  static long totalOf(String histogram) {
    Matcher total = TOTAL.matcher(histogram);
    if (!total.find()) {
      throw new RunFailure(
          "a class histogram has no total: " + histogram.lines().limit(3).toList());
    }
    return Long.parseLong(total.group(1));
  }
}
