package io.transactors.orders;

import org.springframework.http.HttpStatus;

/** A request that cannot be met. It undoes whatever the request has done so far. */
final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final HttpStatus status;

    Refusal(HttpStatus status, String reason) {
        super(reason);
        this.status = status;
    }
}
