package io.hypha.internal.http;

import io.hypha.internal.command.Condition;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.pekko.http.javadsl.model.HttpHeader;
import org.apache.pekko.http.javadsl.model.headers.RawHeader;

/**
 * A request's {@code If-Match} and {@code If-None-Match}, as conditions on a key's version. They
 * are parsed here because Pekko hides a malformed one, which would make the write unconditional.
 */
record Preconditions(Condition ifMatch, Condition ifNoneMatch) {
  static final String IF_MATCH = "If-Match";
  static final String IF_NONE_MATCH = "If-None-Match";

  private static final Pattern TAG =
      Pattern.compile("[ \\t,]*+(W/)?\"([^\"\\s]*+)\"[ \\t]*+(?:,[ \\t,]*+|$)");

  static Preconditions of(Exchange exchange) {
    return new Preconditions(
        exchange
            .header(IF_MATCH)
            .map(
                tags ->
                    tags.equals("*")
                        ? Condition.PRESENT
                        : Condition.versionIn(versions(IF_MATCH, tags)))
            .orElse(Condition.ALWAYS),
        exchange
            .header(IF_NONE_MATCH)
            .map(
                tags ->
                    tags.equals("*")
                        ? Condition.ABSENT
                        : Condition.versionNotIn(versions(IF_NONE_MATCH, tags)))
            .orElse(Condition.ALWAYS));
  }

  static HttpHeader etag(long version) {
    return RawHeader.create("ETag", "\"" + version + "\"");
  }

  Condition both() {
    // A plain put need not look the key up first.
    boolean plain = ifMatch.equals(Condition.ALWAYS) && ifNoneMatch.equals(Condition.ALWAYS);
    return plain ? Condition.ALWAYS : Condition.both(ifMatch, ifNoneMatch);
  }

  /** The versions that a list of tags can match. A tag that Hypha never issues matches none. */
  private static List<Long> versions(String header, String tags) {
    List<Long> versions = new ArrayList<>();
    Matcher tag = TAG.matcher(tags);
    do {
      // A quoted star is a legal tag, but whoever sends one meant the wildcard.
      if (!tag.lookingAt() || tag.group(2).equals("*")) {
        throw Problem.badRequest(
            header
                + " "
                + Problem.quote(tags)
                + " is malformed; give a bare *, or ETags in their double quotes");
      }
      boolean weak = tag.group(1) != null;
      if (!weak || header.equals(IF_NONE_MATCH)) {
        Options.whole(tag.group(2)).ifPresent(versions::add);
      }
      tag.region(tag.end(), tags.length());
    } while (tag.regionStart() < tags.length());
    return versions;
  }
}
