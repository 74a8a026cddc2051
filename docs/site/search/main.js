// Replaces MkDocs's script of this name, whose web worker cannot start on a page that is opened from a disk.

const MOST_RESULTS = 30;
const SUMMARY_LENGTH = 200;

function loadScript(name) {
  return new Promise((resolve) => {
    const script = document.createElement("script");
    script.src = `${base_url}/search/${name}`;
    script.onload = resolve;
    document.head.append(script);
  });
}

function indexOf(sections) {
  return lunr(function () {
    this.field("title", { boost: 10 });
    this.field("text");
    sections.forEach((section, id) => this.add({ ...section, id }));
  });
}

function resultOf(section, pageTitle) {
  const link = document.createElement("a");
  link.href = `${base_url}/${section.location}`;
  link.textContent = section.title === pageTitle ? pageTitle : `${pageTitle}: ${section.title}`;
  const heading = document.createElement("h3");
  heading.append(link);
  const summary = document.createElement("p");
  summary.textContent = section.text.slice(0, SUMMARY_LENGTH);
  const article = document.createElement("article");
  article.append(heading, summary);
  return article;
}

async function startSearch(input, list) {
  await Promise.all([loadScript("lunr.js"), loadScript("search_index.js")]);
  // The index has each page whole, and then each of its sections.
  const titles = new Map(searchIndex.docs.map((entry) => [entry.location, entry.title]));
  const sections = searchIndex.docs.filter((entry) => entry.location.includes("#"));
  const index = indexOf(sections);

  function show() {
    const hits = index.query((query) => query.term(lunr.tokenizer(input.value))).slice(0, MOST_RESULTS);
    const found = hits.map((hit) => sections[hit.ref]);
    list.replaceChildren(...found.map((section) => resultOf(section, titles.get(section.location.split("#")[0]))));
    if (!found.length) list.textContent = list.dataset.noResultsText;
  }

  input.value = new URLSearchParams(location.search).get("q") ?? "";
  input.addEventListener("input", show);
  show();
}

const resultList = document.getElementById("mkdocs-search-results");
if (resultList) startSearch(document.getElementById("mkdocs-search-query"), resultList);
