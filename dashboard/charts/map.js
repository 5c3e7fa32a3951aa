// Draws a frame (area, background, tiles) and shapes on a Leaflet map. What a page around it may use is
// `window.siteMap`. folium reads this file as a Jinja template, so no two opening braces may touch.
function drawSiteMap(map, frame, firstShapes) {
  const marks = L.layerGroup().addTo(map), arrows = L.layerGroup().addTo(map);
  const api = window.siteMap = {map, show, onStop: null, onPlace: null, moved: false};
  let shapes = [], stops = [], selected = null, nameTowns = () => {};

  // Streamlit tells Python of a change of theme only at the next run, but its page always shows the theme.
  function followTheme() {
    const around = window.frameElement?.closest('[data-testid=stApp]') ?? window.frameElement?.getRootNode().host;
    const dark = around ? getComputedStyle(around).colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
    document.documentElement.classList.toggle('dark', dark);
  }

  function credit([words, href]) {
    const link = href ? {href, target: '_blank', rel: 'noopener'} : {};
    return Object.assign(document.createElement(href ? 'a' : 'span'), link, {textContent: words}).outerHTML;
  }

  // The packaged background lies under the tiles, so it shows just where a tile has not come.
  function drawGround({bounds, drawing, towns, credits}) {
    map.createPane('ground').style.zIndex = 100;
    const names = map.createPane('towns');
    names.style.zIndex = 150;
    const holder = Object.assign(document.createElement('div'), {innerHTML: drawing});
    L.svgOverlay(holder.firstChild, bounds, {pane: 'ground'}).addTo(map);
    map.attributionControl.setPrefix(credit(['Leaflet', 'https://leafletjs.com']));
    credits.forEach(each => map.attributionControl.addAttribution(credit(each)));
    const ruler = document.createElement('canvas').getContext('2d');
    ruler.font = '11px system-ui, sans-serif';
    nameTowns = () => names.replaceChildren(...townNames(towns, name => ruler.measureText(name).width));
    map.on('moveend', nameTowns).on('zoomstart', () => names.replaceChildren());
  }

  // From the largest town down, each name takes the first place around its town that is free.
  function townNames(towns, widthOf) {
    const size = map.getSize(), view = L.bounds([0, 0], size), labels = [];
    const square = (at, half) => L.bounds(at.subtract([half, half]), at.add([half, half]));
    const taken = shapes.filter(shape => shape.at)
      .map(shape => square(map.latLngToContainerPoint(shape.at), shape.radius + 3)).filter(box => box.overlaps(view));
    const origin = map.getContainer().getBoundingClientRect();
    for (const control of map.getContainer().querySelectorAll('.leaflet-control')) {
      const {left, top, right, bottom} = control.getBoundingClientRect();
      taken.push(L.bounds([left - origin.left, top - origin.top], [right - origin.left, bottom - origin.top]));
    }
    for (const [name, ...place] of towns) {
      const at = map.latLngToContainerPoint(place);
      if (!view.contains(at)) continue;
      const width = widthOf(name);
      const box = frame.nameSpots.map(([share, right, down]) => at.add([share * width + right, down]))
        .map(corner => L.bounds(corner, corner.add([width, 14])))
        .find(box => view.contains(box) && !taken.some(other => other.overlaps(box)));
      if (!box) continue;
      taken.push(L.bounds(box.min.subtract(frame.nameGap), box.max.add(frame.nameGap)));
      const label = Object.assign(L.DomUtil.create('div', 'town'), {textContent: name});
      L.DomUtil.setPosition(label, map.containerPointToLayerPoint(box.min).round());
      if (labels.push(label) >= size.x * size.y / frame.pixelsPerName) break;
    }
    return labels;
  }

  function addTiles({address, credit: owner}) {
    L.tileLayer(address, {maxZoom: 19})
      .once('tileload', () => { map.attributionControl.addAttribution(credit(owner)); nameTowns(); }).addTo(map);
  }

  function mark(at, className, size, style, text, options) {
    const html = '<div style="' + style + '">' + text + '</div>';
    return L.marker(at, {icon: L.divIcon({className, iconSize: [size, size], html}), keyboard: false, ...options});
  }

  function pointAlong(points, lengths, length) {
    const n = lengths.findIndex(each => each >= length), share = (length - lengths[n - 1]) / (lengths[n] - lengths[n - 1]);
    return points[n - 1].multiplyBy(1 - share).add(points[n].multiplyBy(share));
  }

  function drawArrows() {
    arrows.clearLayers();
    const near = map.getBounds().pad(0.2), found = [];
    for (const {path, stops: ends, colour} of shapes.filter(shape => shape.arrows)) {
      ends.slice(1).forEach((end, leg) => {
        const points = path.slice(ends[leg], end + 1).map(place => map.project(place)), lengths = [0];
        points.slice(1).forEach((point, n) => lengths.push(lengths[n] + point.distanceTo(points[n])));
        if (points[0].distanceTo(points.at(-1)) < 34) return;
        // Off the middle, so that the two arrows of an out-and-back route stay apart.
        const [a, on, b] = [-6, 0, 6].map(more => pointAlong(points, lengths, 0.58 * lengths.at(-1) + more));
        const at = map.unproject(on);
        if (!near.contains(at)) return;
        const style = 'background:' + colour + ';transform: rotate(' + Math.atan2(b.y - a.y, b.x - a.x) + 'rad)';
        found.push([at, style]);
      });
    }
    // They are drawn again at each move, which thousands would slow.
    for (const [at, style] of found.filter((_, n) => n % Math.ceil(found.length / 150) === 0))
      mark(at, 'arrow', 13, style, '', {interactive: false, zIndexOffset: -1000}).addTo(arrows);
  }

  function layerOf(shape) {
    const hub = shape.colour === frame.hubColour ? ' hub' : '', color = shape.colour;
    if (shape.kind === 'line') {
      const dashArray = shape.dashed ? '6 6' : null;
      const attribution = shape.on_roads ? credit(frame.roadsCredit) : null, className = 'route' + hub;
      return L.polyline(shape.path, {color, weight: shape.weight, opacity: 0.85, dashArray, className, attribution});
    }
    if (shape.kind === 'dot') {
      const look = {color: '#fff', weight: 1, fillColor: color, fillOpacity: 1, className: 'dot' + hub};
      return L.circleMarker(shape.at, {radius: shape.radius, bubblingMouseEvents: !shape.stop, ...look});
    }
    const style = 'background:' + color + '; color:' + shape.ink, zIndexOffset = shape.square ? 1000 : 0;
    return mark(shape.at, shape.square ? 'badge square' : 'badge', 2 * shape.radius, style, shape.text, {zIndexOffset});
  }

  const isSelected = stop => stop.site === selected?.site && stop.route === selected?.route;

  // Two routes' stops at one store cover each other, so a click on the selected one takes the next.
  function clicked(stop) {
    const here = stops.map(each => each.stop).filter(other => other.site === stop.site);
    api.onStop?.(isSelected(stop) ? here[(here.indexOf(stop) + 1) % here.length] : stop);
  }

  function show(newShapes, newSelected) {
    if (JSON.stringify(newShapes) !== JSON.stringify(shapes)) {
      [shapes, stops] = [newShapes, []];
      marks.clearLayers();
      for (const shape of shapes) {
        const layer = layerOf(shape).addTo(marks).bindTooltip(shape.tip, {sticky: shape.kind === 'line'});
        if (!shape.stop) continue;
        stops.push({stop: shape.stop, layer: layer.on('click', () => clicked(shape.stop))});
        Object.assign(layer.getElement().dataset, {site: shape.stop.site, route: shape.stop.route ?? ''});
      }
      drawArrows();
      nameTowns();
    }
    selected = newSelected;
    for (const {stop, layer} of stops) {
      layer.getElement().classList.toggle('selected', isSelected(stop));
      layer.setZIndexOffset?.(isSelected(stop) ? 2000 : 0);
    }
  }

  // Until the viewer moves the map, it keeps all sites in view, whatever size it is given.
  function fit() {
    const moved = api.moved, options = {padding: [24, 24], maxZoom: 15, animate: false};
    if (!map.getSize().x || !map.getSize().y) return;
    if (frame.ground) Object.assign(map.options, {minZoom: 0, maxZoom: 19});
    const fitting = Math.min(map.getBoundsZoom(frame.bounds, false, L.point(48, 48)), options.maxZoom);
    if (frame.ground) {
      // Further out the background ends; further in, its drawing is larger than a browser can place.
      const widest = Math.min(fitting, map.getBoundsZoom(frame.ground.bounds, true));
      Object.assign(map.options, {minZoom: widest, maxZoom: Math.min(fitting + 10, 19)});
    }
    if (!moved) map.fitBounds(frame.bounds, options);
    api.moved = moved;
  }

  followTheme();
  setInterval(followTheme, 200);
  fit();
  if (frame.ground) drawGround(frame.ground);
  if (frame.note) {
    const note = L.control({position: 'bottomleft'});
    note.onAdd = () => Object.assign(L.DomUtil.create('div', 'note'), {textContent: frame.note});
    note.addTo(map);
  }
  map.on('resize', fit).on('moveend', drawArrows).on('dragstart zoomstart keydown', () => { api.moved = true; });
  // A double click zooms, and places nothing.
  let placing;
  map.on('click', ({latlng}) => { clearTimeout(placing); placing = setTimeout(() => api.onPlace?.(latlng), 300); });
  map.on('dblclick', () => clearTimeout(placing));
  map.on('dragend', () => frame.ground && map.panInsideBounds(frame.ground.bounds));
  show(firstShapes, null);
  // After loading, which a tile server that never answers would otherwise hold up.
  const start = () => frame.tiles && setTimeout(addTiles, 0, frame.tiles);
  if (document.readyState === 'complete') start(); else addEventListener('load', start);
}
