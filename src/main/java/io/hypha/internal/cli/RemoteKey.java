package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.List;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The key that {@code get}, {@code put} or {@code del} names, and the way to it over HTTP. */
final class RemoteKey {
  @Parameters(index = "0", paramLabel = "KEY", description = "The key, as text.")
  private String key = "";

  @Option(names = "--bucket", paramLabel = "NAME", description = "Default: ${DEFAULT-VALUE}.")
  private String bucket = "default";

  @Mixin private final Remote remote = new Remote();

  /**
   * Sends a request, and returns its reply if that tells of success.
   *
   * @param query empty, or encoded and starting with a question mark
   */
  HttpResponse<byte[]> send(String method, String query, byte[] body)
      throws IOException, InterruptedException {
    String path =
        "/v1/buckets/" + Remote.percentEncode(bucket) + "/keys/" + Remote.percentEncode(key);
    try {
      return remote.send(method, path + query, body);
    } catch (Remote.Refusal refusal) {
      throw refusal.about("key '%s' in bucket %s".formatted(key, bucket));
    }
  }

  boolean wantsJson() {
    return remote.wantsJson();
  }

  /** What every JSON result starts with: the bucket, the key, and the version if there is one. */
  ObjectNode describe(HttpResponse<?> reply) {
    ObjectNode result = JsonNodeFactory.instance.objectNode().put("bucket", bucket).put("key", key);
    reply
        .headers()
        .firstValue("ETag")
        .ifPresent(tag -> result.put("version", Long.parseLong(tag.replace("\"", ""))));
    return result;
  }

  void print(ObjectNode result, String plain) throws IOException {
    remote.print(result, List.of(plain));
  }
}
