package io.transactors.bench.hotrow;

/** What a block updates, and in which order. */
enum Order {
    ROW_ALONE("the row alone"),
    ROW_THEN_REF("the row, then the ref"),
    REF_THEN_ROW("the ref, then the row");

    private final String label;

    Order(String label) {
        this.label = label;
    }

    @Override
    public String toString() {
        return label;
    }
}
