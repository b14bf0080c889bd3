package io.hypha.internal.control;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import io.hypha.internal.link.Address;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * An envelope as bytes: a binary head, then the letter as JSON, compressed if it is long. The head
 * begins with the version and the cluster's id, so a foreign letter is dropped unparsed.
 */
final class EnvelopeFormat {
  /** Room for two of the largest charters, which is the most that Raft sends at once. */
  static final int MOST_BYTES = 1_000_000;

  private static final int VERSION = 1;
  private static final int COMPRESS_ABOVE = 8 << 10;
  private static final int MOST_JSON_BYTES = 16 << 20;

  private static final ObjectMapper JSON =
      JsonMapper.builder()
          .addModules(new Jdk8Module(), new JavaTimeModule())
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .disable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
          .build();

  private EnvelopeFormat() {}

  /**
   * @throws ControlException if the letter is too long to send
   */
  static byte[] write(Envelope envelope) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Class<?> type = envelope.letter().getClass();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      byte[] json = JSON.writeValueAsBytes(envelope.letter());
      boolean compressed = json.length > COMPRESS_ABOVE;
      out.writeShort(VERSION);
      out.writeLong(envelope.clusterId());
      out.writeUTF(envelope.from().host());
      out.writeInt(envelope.from().port());
      out.writeUTF(envelope.kind().name());
      out.writeLong(envelope.number());
      out.writeUTF(type.getName());
      out.writeBoolean(compressed);
      try (OutputStream body = compressed ? new GZIPOutputStream(out) : out) {
        body.write(json);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (bytes.size() > MOST_BYTES) {
      throw new ControlException(
          "%s takes %d bytes, and a letter has room for %d"
              .formatted(type.getSimpleName(), bytes.size(), MOST_BYTES));
    }
    return bytes.toByteArray();
  }

  /** Empty if it is of another version or cluster. */
  static Optional<Envelope> read(byte[] bytes, long clusterId) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
    if (in.readShort() != VERSION || in.readLong() != clusterId) {
      return Optional.empty();
    }
    try {
      Address from = new Address(in.readUTF(), in.readInt());
      Envelope.Kind kind = Envelope.Kind.valueOf(in.readUTF());
      long number = in.readLong();
      // Not initialized, so nothing runs of a class that is no letter.
      Class<? extends Letter> type =
          Class.forName(in.readUTF(), false, Letter.class.getClassLoader())
              .asSubclass(Letter.class);
      try (InputStream body = in.readBoolean() ? new GZIPInputStream(in) : in) {
        Letter letter = JSON.readValue(body.readNBytes(MOST_JSON_BYTES), type);
        return Optional.of(new Envelope(clusterId, from, kind, number, letter));
      }
    } catch (ClassNotFoundException | ClassCastException | IllegalArgumentException e) {
      throw new IOException("it is of no known type", e);
    }
  }
}
