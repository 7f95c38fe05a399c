package io.transactors.orders;

import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import org.jspecify.annotations.Nullable;

/** An order, under a reference of the customer's choice. */
@Entity(name = "CustomerOrder")
@Table(name = "orders")
class Order {
    enum Status {
        UNPAID,
        PAID,
        LAPSED
    }

    record View(String reference, String item, int quantity, Status status, int reminders) {}

    @Id
    String reference = "";

    String item = "";
    int quantity;
    int reminders;

    @Enumerated(EnumType.STRING)
    Status status = Status.UNPAID;

    @Version
    @Nullable
    Long version;

    Order() {}

    Order(String reference, String item, int quantity) {
        this.reference = reference;
        this.item = item;
        this.quantity = quantity;
    }

    View view() {
        return new View(reference, item, quantity, status, reminders);
    }
}
