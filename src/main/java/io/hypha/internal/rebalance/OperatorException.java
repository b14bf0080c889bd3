package io.hypha.internal.rebalance;

/** Says why an operator's request was not carried out, and what to do next. */
public final class OperatorException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public enum Kind {
    /** No such node is known. */
    UNKNOWN,
    /** The cluster's state does not allow it. */
    REFUSED,
    /** The control log has no leader in reach. Nothing was changed. */
    UNAVAILABLE,
    /** It may or may not have been committed. */
    IN_DOUBT
  }

  private final Kind kind;

  public OperatorException(Kind kind, String message) {
    super(message, null, false, false);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
