package io.transactors.spring.shop;

import jakarta.persistence.CascadeType;
import jakarta.persistence.Column;
import jakarta.persistence.Embeddable;
import jakarta.persistence.Embedded;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Version;
import java.util.ArrayList;
import java.util.List;

@Entity
class Item {
    @Id
    @GeneratedValue
    Long id;

    @Version
    Long version;

    @Column(unique = true)
    String name;

    int amount;

    @OneToMany(cascade = CascadeType.ALL, orphanRemoval = true)
    @JoinColumn
    List<Item> parts = new ArrayList<>();

    @Embedded
    Size size = new Size();

    @Embeddable
    static class Size {
        int width;
    }

    Item() {}

    Item(String name) {
        this.name = name;
    }
}
